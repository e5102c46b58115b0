"""What all reports share: their words, tables, checks and first page.

Each report's `_first_page` gathers its estimates and its cautions. `deciding.conclude` alone turns
them into a `Conclusion`, which is saved as answers.json. The page (`answers.assemble`), and the
console and the index (`brief`), only put it into words.
"""
