# A method takes the data of a replicate, and returns its results by name.

interval <- function(sample, multiplier) {
  estimate <- mean(sample)
  margin <- multiplier * sd(sample) / sqrt(length(sample))
  list(estimate = estimate, ci_low = estimate - margin, ci_high = estimate + margin)
}

t_interval <- function(sample, level = 0.95) {
  interval(sample, qt((1 + level) / 2, length(sample) - 1))
}

z_interval <- function(sample, level = 0.95) {
  interval(sample, qnorm((1 + level) / 2))
}
