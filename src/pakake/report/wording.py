"""Numbers and lists as the reports write them, for a user's own code."""

from pakake._words.filters import BLANK as BLANK
from pakake._words.filters import FILTERS as FILTERS
from pakake._words.filters import and_list as and_list
from pakake._words.filters import chance as chance
from pakake._words.filters import dashes as dashes
from pakake._words.filters import day_and_month as day_and_month
from pakake._words.filters import estimate as estimate
from pakake._words.filters import number as number
from pakake._words.filters import p_value as p_value
from pakake._words.filters import plural as plural
from pakake._words.filters import sentence as sentence
from pakake._words.filters import spans as spans

# For a user's own figures. The reports take these two from reports/words/figures.txt.
INTERVALS = "Points are medians; thick and thin bars are central 50% and 95% intervals."
BANDS = "The line is the median; shading shows central 50% and 95% intervals."
