using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Minting;

/// <summary>Which node is talking to a workshop's provider, and the workshop's guardrail and account there.</summary>
public sealed class MintState
{
    public required string Workshop { get; init; }

    public string? LeaseHolder { get; set; }

    public DateTimeOffset LeaseEndsAt { get; set; }

    public string? GuardrailId { get; set; }

    /// <summary>The models that it was last given, with spaces between. The provider answers with other names for them.</summary>
    public string? GuardrailModels { get; set; }

    /// <summary>A <see cref="ProviderAccount"/> as JSON, from when it was last read.</summary>
    public string? Account { get; set; }

    internal sealed class Table : IEntityTypeConfiguration<MintState>
    {
        public void Configure(EntityTypeBuilder<MintState> builder) =>
            builder.ToTable("mint_states").HasKey(state => state.Workshop);
    }
}
