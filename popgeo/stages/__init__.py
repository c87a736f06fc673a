"""The steps of the pipeline: each joins what read, growth and land know, for one purpose."""
