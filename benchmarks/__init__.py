"""Speed and accuracy. Run `python -m benchmarks`, or `python -m benchmarks.accuracy`."""
