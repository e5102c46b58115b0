"""Single HTML pages that go with the reports. Each module gives its template a `context`."""
