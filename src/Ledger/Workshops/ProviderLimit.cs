namespace Minter.Ledger.Workshops;

/// <summary>What the provider takes from the whole workshop, over all models and nodes. What is null is found out by trying.</summary>
public sealed record ProviderLimit(long? Rpm = null, long? Tpm = null, long? Concurrent = null)
{
    public const int MaxWaitSeconds = 600;

    public static ProviderLimit Default { get; } = new();

    /// <summary>How long a request waits, whatever for, while none of its key's requests ends. Zero turns the queue off.</summary>
    public TimeSpan Wait { get; init; } = TimeSpan.FromSeconds(40);

    public bool IsStated => (Rpm ?? Tpm ?? Concurrent) is not null;
}
