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
