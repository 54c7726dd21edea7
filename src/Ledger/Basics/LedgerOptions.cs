namespace Minter.Ledger;

public sealed record LedgerOptions
{
    /// <summary>Where the embedded store keeps its files.</summary>
    public required string DataDirectory { get; init; }

    /// <summary>A URL or a native connection string. With <see cref="Postgres"/> it chooses the shared store.</summary>
    public string? Redis { get; init; }

    public string? Postgres { get; init; }

    /// <summary>For Redis over TLS.</summary>
    public Networking.Authorities Authorities { get; init; } = Networking.Authorities.OfSystem;

    /// <summary>Marks secrets <c>_test_</c> instead of <c>_live_</c>.</summary>
    public bool TestKeys { get; init; }

    /// <summary>How long a hold in the shared store outlives the last sign of life from its node.</summary>
    public TimeSpan Lease { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>How long a request waits for other requests' holds, where the workshop's <c>wait_seconds</c> is 0.</summary>
    public TimeSpan BusyWait { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>How many usage rows of a workshop may wait for the database before calls are refused.</summary>
    public int MaxBacklog { get; init; } = 1_000_000;

    /// <summary>For how many whole UTC days single usage rows are kept. Null keeps them for ever; totals always stay.</summary>
    public int? UsageDays { get; init; }

    public bool IsShared => Redis is not null;
}
