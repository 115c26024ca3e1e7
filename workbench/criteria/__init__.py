"""The geometric criteria: contacts, Watson's lemma and verdicts."""
