"""From a policy to one schedule that can be carried out, with its bottlenecks, its risks and its reasons."""
