"""Places the rows of another mapper in the study: the parts of the step `import_results`."""
