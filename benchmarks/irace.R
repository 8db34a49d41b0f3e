# irace with its default settings, but for the digits that small ranges need.
# It asks tuners.py for each run: a line out, a line in.
library(irace)
given <- commandArgs(trailingOnly = TRUE)
replies <- file("stdin", "r")
ask <- function(experiment, scenario) {
  setting <- experiment$configuration
  cat("run", experiment$instance, experiment$seed, vapply(setting, as.character, ""), "\n")
  flush(stdout())
  list(cost = as.numeric(readLines(replies, 1)))
}
parameters <- readParameters("parameters.txt", digits = 8)
elites <- irace(
  list(
    targetRunner = ask, instances = seq_len(as.integer(given[1])), quiet = TRUE, logFile = "",
    maxExperiments = as.integer(given[2]), seed = as.integer(given[3]),
    configurationsFile = "defaults.txt", digits = 8
  ),
  parameters
)
cat("best 0 0", vapply(elites[1, parameters$names, drop = FALSE], as.character, ""), "\n")
