# R's side of speed.py: Rscript peers.R TASK FOLDER [FAMILY THETA]
# The last line printed is the CPU time in seconds, then the answer.

arguments <- commandArgs(trailingOnly = TRUE)
for (package in c("copula", "fitdistrplus")) {
  if (!suppressMessages(require(package, character.only = TRUE, quietly = TRUE))) quit(status = 2)
}
sets <- lapply(list.files(arguments[2], full.names = TRUE), function(f) as.matrix(read.csv(f)))
set.seed(1)

dgumb <- function(x, loc, scale) exp((loc - x) / scale - exp((loc - x) / scale)) / scale
pgumb <- function(q, loc, scale) exp(-exp((loc - q) / scale))

best_margin <- function(x) {
  fits <- lapply(c("norm", "lnorm", "weibull", "gamma"), function(name) fitdist(x, name))
  fits[[5]] <- fitdist(x, "gumb", start = list(loc = mean(x) - 0.45 * sd(x), scale = 0.78 * sd(x)))
  best <- fits[[which.min(sapply(fits, `[[`, "bic"))]]
  list(loglik = best$loglik, u = do.call(paste0("p", best$distname), c(list(x), best$estimate)))
}

loglik_of <- function(copula, u) {
  tryCatch(fitCopula(copula, u, "ml", estimate.variance = FALSE)@loglik, error = function(e) -Inf)
}

# Like Wu, it reflects phi, so that every family meets positive dependence.
positive <- function(u) if (cor(u)[1, 2] < 0) cbind(u[, 1], 1 - u[, 2]) else u

workflow <- function() {
  copulas <- list(frankCopula(), normalCopula(), tCopula(df = 4, df.fixed = TRUE),
                  claytonCopula(), gumbelCopula(), plackettCopula())
  sapply(sets, function(x) {
    margins <- apply(x, 2, best_margin)
    logliks <- sapply(copulas, loglik_of, positive(sapply(margins, `[[`, "u")))
    c(sapply(margins, `[[`, "loglik"), logliks[1])
  })
}

selection <- function() {
  x <- cbind(sets[[1]][, 1], -sets[[1]][, 2])
  copulas <- list(normalCopula(), frankCopula(), claytonCopula(), gumbelCopula())
  wins <- replicate(200, which.max(sapply(copulas, loglik_of, pobs(x[sample(nrow(x), replace = TRUE), ]))))
  tabulate(wins, 4) / 200
}

sampling <- function() {
  theta <- as.numeric(arguments[4])
  copula <- switch(arguments[3], gaussian = normalCopula(theta), t = tCopula(theta, df = 4),
                   get(paste0(arguments[3], "Copula"))(theta))
  rMvdc(1e6, mvdc(copula, c("weibull", "gamma"),
                  list(list(shape = 2.07, scale = 38.14), list(shape = 42.54, rate = 1.82))))
}

sn <- function() {
  test <- gofCopula(frankCopula(), sets[[1]], N = 1000, verbose = FALSE)
  c(test$statistic, test$p.value)
}

task <- get(arguments[1])
runs <- if (arguments[1] %in% c("workflow", "sampling")) 2 else 1
times <- c()
while (length(times) < runs || sum(times) < 4) {
  used <- system.time(answer <- suppressWarnings(task()))
  times <- c(times, used[["user.self"]] + used[["sys.self"]])
}
seconds <- min(times)
if (arguments[1] == "sampling") answer <- c(colMeans(answer), apply(answer, 2, sd), cor(answer)[1, 2])
cat("\n", format(c(seconds, answer), digits = 12), "\n")
