"""What a report's first page says.

Each report's module gathers its estimates and its cautions. `deciding.conclude` alone turns them
into a `Conclusion`, which is saved as answers.json. The page (`answers.assemble`), and the
console and the index (`brief`), only put it into words.
"""
