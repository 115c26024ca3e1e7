"""Claims for ``wb.check`` and its kin, judged by arithmetic that shares no code with the workbench."""
