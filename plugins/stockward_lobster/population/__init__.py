"""What at-sea samples and trap surveys say of the population."""
