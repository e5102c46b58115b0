# Writes the invented tables beside this file. Run it in this folder with Rscript.
taggings <- data.frame(
  animal_id = factor(c("A7", "B2", "Éa1")),
  date = as.Date(c("2001-01-15", "2001-01-15", "2001-01-16")),
  tags = c(2L, NA, 2L)
)
sightings <- data.frame(
  animal_id = c("A7", "Éa1", "A7"),
  # In UTC the first is still 30 June, and so of the season before.
  date = as.POSIXct(c("2002-07-01 08:00", "2002-01-10 23:30", NA), tz = "Pacific/Auckland"),
  dead = c(FALSE, NA, FALSE)
)
class(sightings) <- c("tbl_df", "tbl", "data.frame")
note <- "not a table"
save(taggings, sightings, note, file = "field.rda")
saveRDS(matrix(c(1, 0, 1, 1, 1, 0, 0, 1, 1), 3, byrow = TRUE), "matrix.rds")
saveRDS(matrix(c(TRUE, FALSE, TRUE, TRUE, TRUE, FALSE), 2, byrow = TRUE,
               dimnames = list(c("x", "y"), 2001:2003)), "named_matrix.rds", compress = "xz")
saveRDS(note, "note.rds")

# Classes and neighbours that a reader of R's files can trip on. These need R 4.5 and bit64.
strings <- data.frame(ch = c("101", "110", "011"))
awkward <- strings
awkward$chip <- bit64::as.integer64(c("985121012345678901", "985121012345678902", NA))
awkward$colony <- addNA(factor(c("north", NA, "south")))
awkward$mass_z <- scale(c(9, 10, 11))
awkward$caught <- as.POSIXlt(c("2001-01-15 23:30", "2001-12-31 00:10", NA), tz = "Pacific/Auckland")
awkward$notes <- c("caf\xe9", "plain", NA)
awkward$visits <- list(1:2, NULL, "a")
rownames(awkward) <- c("1207", "0031", "88")
saveRDS(awkward, "awkward.rds")
saveRDS(strings, "zstd.rds", compress = "zstd")
saveRDS(strings$ch, "strings.rds")
helper <- compiler::cmpfun(function(x) { for (i in x) x <- x + sum(i); x })
model <- lm(dist ~ speed, cars[1:5, ])
pasting <- paste
bytes <- as.raw(1:3)
save(helper, model, pasting, bytes, strings, file = "workspace.RData")
y <- matrix(c(1, 0, 1, 1, 1, 0, 0, 1, 1), 3, byrow = TRUE)
bugs <- list(y = y, z = ifelse(y == 1, 1, NA), first = c(1, 1, 2), n.occasions = 3)
save(bugs, file = "bugs.rda")
in_frame <- data.frame(sex = c("F", "M", "F"))
in_frame$y <- y
saveRDS(in_frame, "matrix_column.rds")
# Without a zone of their own, these are local times on a computer in New Zealand.
Sys.setenv(TZ = "Pacific/Auckland")
saveRDS(data.frame(animal_id = c("A1", "A2"), date = as.POSIXct(c("2001-12-01", "2002-07-01"))),
        "local_midnights.rds")
saveRDS(data.frame(animal_id = c("A1", "A2"),
                   date = as.POSIXct(c("2001-12-01 08:00", "2002-07-01 16:30"))), "local_times.rds")
