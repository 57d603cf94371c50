# mgcv's side of bench_gam.py: Rscript bench_gam.R LOGBOOKS.csv
suppressPackageStartupMessages(library(mgcv))
rows <- read.csv(commandArgs(TRUE)[1], colClasses = c(
  region = "factor", lfa = "factor", source = "factor",
  year = "integer", day = "integer", cpue = "numeric", truth = "numeric"
))
seconds <- sum(system.time(
  fit <- bam(
    cpue ~ region + te(day, year, by = region, bs = "tp", k = 12) +
      s(lfa, by = region, bs = "re") + s(source, bs = "re"),
    family = tw(), data = rows, discrete = TRUE, nthreads = 1
  )
)[c("user.self", "sys.self")])
cat(sprintf(
  '{"seconds": %f, "rmse": %.8f, "power": %f, "scale": %f, "edf": %f, "version": "%s"}\n',
  seconds, sqrt(mean((log(fitted(fit)) - rows$truth)^2)), fit$family$getTheta(TRUE),
  fit$sig2, sum(fit$edf), packageVersion("mgcv")
))
