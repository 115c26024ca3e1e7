"""A differential fuzzer for the workbench's public interface. See docs/fuzzing.md."""
