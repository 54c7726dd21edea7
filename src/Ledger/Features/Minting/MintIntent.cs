using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Minting;

/// <summary>Stored by number.</summary>
public enum IntentStage
{
    /// <summary>The call is under way, or ended without an answer.</summary>
    Open = 0,

    /// <summary>Given up: whatever it made is a stray, and must be looked for before the next try.</summary>
    Abandoned = 1,

    /// <summary>Looked for and not there. The provider may be slow, so it is looked for again for a while.</summary>
    NotFound = 2,
    Removed = 3,

    /// <summary>The provider does not let Minter look or remove, so the organizer is told.</summary>
    Flagged = 4,
}

/// <summary>One try at creating a key, recorded before the call. It is deleted once the outcome is certain.</summary>
public sealed class MintIntent
{
    /// <summary>The key's name at the provider. It is unique, and says nothing about the person.</summary>
    public required string Label { get; init; }

    public required string Workshop { get; init; }

    public required string KeyId { get; init; }

    public required DateTimeOffset StartedAt { get; init; }

    public IntentStage Stage { get; set; }

    public DateTimeOffset? CheckedAt { get; set; }

    internal sealed class Table : IEntityTypeConfiguration<MintIntent>
    {
        public void Configure(EntityTypeBuilder<MintIntent> builder)
        {
            builder.ToTable("mint_intents").HasKey(intent => intent.Label);
            builder.HasIndex(intent => new { intent.Workshop, intent.Stage });
        }
    }
}
