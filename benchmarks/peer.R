# Times geometricMVE's fits, from its default starts, on the samples named on the command line.
# Usage: Rscript peer.R exceedances.csv out.csv sample...
suppressMessages(library(geometricMVE))
arguments <- commandArgs(trailingOnly = TRUE)
everything <- read.csv(arguments[1])

# The package has no max-min gauge, so that one goes in as a custom gauge.
max_min <- function(vec, par) {
  if (par[1] < 1) max(vec) / par[1] + (1 - 1 / par[1]) * min(vec) else max(vec) + (par[1] - 1) * min(vec)
}
models <- list(
  ExpGa = list(model = "expgauss"),
  ExpInv = list(model = "expinvlog"),
  ExpRect = list(model = "expsquare"),
  GaLog = list(model = c("gauss", "log")),
  InvLog = list(model = c("invlog", "log")),
  RectLog = list(model = c("square", "log")),
  MM = list(customgauge = max_min, init.val = 0.5, lower.limit = 0, upper.limit = 100)
)

results <- NULL
for (name in arguments[-(1:2)]) {
  rows <- everything[everything$sample == name, ]
  data <- list(r = rows$r, w = cbind(rows$w, 1 - rows$w), r0w = rows$threshold)
  for (model in names(models)) {
    clock <- system.time(capture.output(fit <- do.call(fit.geometric.par, c(data, models[[model]]))))
    seconds <- clock[["user.self"]] + clock[["sys.self"]]
    row <- data.frame(sample = name, model = model, seconds = seconds, elapsed = clock[["elapsed"]], nll = fit$nll)
    results <- rbind(results, row)
  }
}
write.csv(results, arguments[2], row.names = FALSE)
