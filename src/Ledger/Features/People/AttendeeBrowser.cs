using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.People;

/// <summary>Says that a browser may see an attendee's key.</summary>
public sealed class AttendeeBrowser
{
    /// <summary>The hash of the browser's cookie.</summary>
    public required string BrowserHash { get; init; }

    public required string Workshop { get; init; }

    public required string KeyId { get; set; }

    public DateTimeOffset TiedAt { get; set; }

    /// <summary>The hash of the one-time link that brought the key here, so that its form can be sent twice.</summary>
    public string? LinkHash { get; set; }

    internal sealed class Table : IEntityTypeConfiguration<AttendeeBrowser>
    {
        public void Configure(EntityTypeBuilder<AttendeeBrowser> builder)
        {
            builder.ToTable("attendee_browsers").HasKey(tie => new { tie.BrowserHash, tie.Workshop });
            builder.HasIndex(tie => tie.KeyId);
        }
    }
}
