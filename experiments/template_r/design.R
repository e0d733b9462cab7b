# A design takes its parameters, and returns one replicate as a list.
# Methods get the unnamed entries. The named ones are facts, which only metrics see.

# n values with mean 0, variance 1 and this skewness.
gamma_sample <- function(n = 30, skewness = 0) {
  if (n < 2 || skewness < 0) {
    impossible_cell("an interval needs n >= 2, and skewness must not be negative")
  }
  if (skewness == 0) return(list(rnorm(n), truth = 0))
  shape <- 4 / skewness^2
  list((rgamma(n, shape) - shape) / sqrt(shape), truth = 0)
}
