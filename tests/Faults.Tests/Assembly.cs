// Each test runs several processes and asserts on which calls succeed, so they must not starve each other.
[assembly: CollectionBehavior(DisableTestParallelization = true)]
