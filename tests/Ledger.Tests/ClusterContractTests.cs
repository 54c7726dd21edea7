namespace Minter.Tests.Ledger;

/// <summary>Minter is told of one master, and finds the others.</summary>
public sealed class ClusterContractTests(ClusterContractTests.Cluster cluster)
    : LedgerContract(new() { Store = Store.Shared, Redis = cluster.Masters[0].Url }),
        IClassFixture<ClusterContractTests.Cluster>
{
    public sealed class Cluster : IAsyncLifetime
    {
        public IReadOnlyList<PrivateRedis> Masters { get; private set; } = [];

        public async Task InitializeAsync() => Masters = await PrivateRedis.StartClusterAsync();

        public Task DisposeAsync()
        {
            foreach (var master in Masters)
            {
                master.Dispose();
            }

            return Task.CompletedTask;
        }
    }
}
