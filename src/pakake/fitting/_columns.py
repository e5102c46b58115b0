"""A column of the summary that the reports read too."""

# 1 if the data identify the quantity, 0 if they do not, and blank if it was not judged. A quantity
# gets it from a coordinate of this name.
IDENTIFIED = "identified_by_data"
IS_KEY = "is_key"  # an attribute of a coordinate: if it is False, the summary has no such column
