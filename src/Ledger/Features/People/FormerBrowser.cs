using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.People;

/// <summary>Why a browser no longer shows a key. Stored by number.</summary>
public enum CutOffReason
{
    /// <summary>The owner of the email that it was claimed with has signed in.</summary>
    OwnerSignedIn = 0,

    /// <summary>Its holder has replaced it in another browser.</summary>
    Replaced = 1,

    /// <summary>The organizer has given it a new secret.</summary>
    Rotated = 2,

    RecoveryLink = 3,
    TooManyBrowsers = 4,
}

/// <summary>A browser that once showed a key, so that it can be told what happened. It gives no right to the key.</summary>
public sealed class FormerBrowser
{
    public required string BrowserHash { get; init; }

    public required string Workshop { get; init; }

    public required string KeyId { get; init; }

    public required DateTimeOffset TiedAt { get; init; }

    public required CutOffReason Reason { get; init; }

    internal sealed class Table : IEntityTypeConfiguration<FormerBrowser>
    {
        public void Configure(EntityTypeBuilder<FormerBrowser> builder)
        {
            builder.ToTable("former_browsers").HasKey(former => new { former.BrowserHash, former.Workshop });
            builder.HasIndex(former => former.KeyId);
        }
    }
}
