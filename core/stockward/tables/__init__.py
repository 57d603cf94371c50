"""The one way in for users' files. Importing this package loads no heavy library."""
