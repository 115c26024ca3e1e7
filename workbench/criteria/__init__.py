"""The geometric criteria: contacts, Watson's lemma, verdicts and parameter regions."""
