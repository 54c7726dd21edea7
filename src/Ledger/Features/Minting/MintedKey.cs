using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Minting;

/// <summary>Stored by number.</summary>
public enum MintStage
{
    Queued = 0,
    Live = 1,
    Removed = 2,
}

/// <summary>Whether a key is under the workshop's guardrail. Stored by number.</summary>
public enum Binding
{
    NotNeeded = 0,

    /// <summary>Not tried yet. The secret is kept back until it has been.</summary>
    Untried = 1,
    Bound = 2,
    Unbound = 3,
}

/// <summary>What is known of a revoked key that the provider has not yet said is gone. Stored by number.</summary>
public enum Removal
{
    Untried = 0,

    /// <summary>The provider knew the key just before the call to delete it. If it now knows no such key, the call worked.</summary>
    Begun = 1,

    /// <summary>The provider knows no such key. It says the same of another account's key, so this one may still work.</summary>
    Unconfirmed = 2,
}

/// <summary>
/// The provider's side of a key in mint mode. The key's own row says what is wanted; this one says what the provider is
/// known to have, and background work closes the gap.
/// </summary>
public sealed class MintedKey
{
    public required string KeyId { get; init; }

    public required string Workshop { get; init; }

    /// <summary>The preset's name.</summary>
    public required string Provider { get; init; }

    public MintStage Stage { get; set; }

    public Binding Binding { get; set; }

    public Removal Removal { get; set; }

    /// <summary>Whether its limit is in Venice's DIEM. It is fixed, since the other currency would start from nothing spent.</summary>
    public bool InDiem { get; set; }

    /// <summary>The limit that was checked against the cap. No other is ever sent.</summary>
    public long ApprovedNanos { get; set; }

    /// <summary>What it takes of the cap: the most that it can spend, refills included.</summary>
    public long CommittedNanos { get; set; }

    /// <summary>The part of <see cref="CommittedNanos"/> that it took under reset periods that it no longer has.</summary>
    public long CarriedNanos { get; set; }

    /// <summary>The latest moment at which it can spend.</summary>
    public DateTimeOffset? EndsAt { get; set; }

    public string? ProviderId { get; set; }

    public string? Label { get; set; }

    public DateTimeOffset? MintedAt { get; set; }

    /// <summary>The provider's secret, encrypted.</summary>
    public string? SealedSecret { get; set; }

    /// <summary>Set for a key whose secret is only kept until its maker has had it.</summary>
    public DateTimeOffset? ForgetSecretAt { get; set; }

    /// <summary>The version of the key's row that the provider has.</summary>
    public long SentVersion { get; set; }

    /// <summary>What the workshop as a whole asked of its keys then: see <see cref="MintTerms.ContextOf"/>.</summary>
    public string? SentContext { get; set; }

    /// <summary>See <see cref="MintTerms.Fingerprint"/>. Null after a call that may or may not have taken effect.</summary>
    public string? SentTerms { get; set; }

    /// <summary>How often in a row the provider has rejected a call about this key.</summary>
    public int Rejections { get; set; }

    public DateTimeOffset? RetryAt { get; set; }

    public string? Problem { get; set; }

    /// <summary>In the key's period at <see cref="SyncedAt"/>.</summary>
    public long SpentNanos { get; set; }

    public long TotalNanos { get; set; }

    /// <summary>The part of the total from before the cap's period at <see cref="SyncedAt"/>.</summary>
    public long EarlierNanos { get; set; }

    public DateTimeOffset? SyncedAt { get; set; }

    /// <summary>The provider left it out of its last list, though it should be live.</summary>
    public bool IsMissing { get; set; }

    internal void NoteAccepted()
    {
        Rejections = 0;
        RetryAt = null;
        Problem = null;
    }

    internal void NoteRejected(string problem, DateTimeOffset now)
    {
        Problem = problem;
        RetryAt = now + MintStepRow.Backoff(++Rejections);
    }

    internal sealed class Table : IEntityTypeConfiguration<MintedKey>
    {
        public void Configure(EntityTypeBuilder<MintedKey> builder)
        {
            builder.ToTable("minted_keys").HasKey(key => key.KeyId);
            builder.HasIndex(key => new
            {
                key.Workshop,
                key.Stage,
                key.KeyId,
            });
        }
    }
}
