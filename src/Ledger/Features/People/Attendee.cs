using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.People;

/// <summary>
/// One person at one workshop, and so one key. Workshops share no row: an email that nobody verified must not be able
/// to change what is known of its owner elsewhere. Change one only in the workshop's key transaction.
/// </summary>
public sealed class Attendee
{
    /// <summary>The provider of a claim whose email nobody has verified.</summary>
    public const string RoomCode = "room-code";

    /// <summary>The provider of a claim whose email Minter has verified itself.</summary>
    public const string ByMail = "email";

    public required string KeyId { get; init; }

    public required string Workshop { get; init; }

    /// <summary>Who this is: the normalized email, and after erasure a keyed hash of it, which still stops a second claim.</summary>
    public required string Identity { get; set; }

    /// <summary>An OIDC issuer, <c>github</c>, <see cref="ByMail"/> or <see cref="RoomCode"/>.</summary>
    public required string Provider { get; set; }

    public string? Subject { get; set; }

    public string? Email { get; set; }

    public string? Name { get; set; }

    /// <summary>Name and email in lower case, since SQLite folds only ASCII.</summary>
    public string? SearchText { get; set; }

    public required DateTimeOffset FirstSeenAt { get; init; }

    public DateTimeOffset LastSeenAt { get; set; }

    /// <summary>When consent to marketing was given, at this workshop.</summary>
    public DateTimeOffset? OptedInAt { get; set; }

    /// <summary>The words that were agreed to. Null stands for <see cref="Workshops.Workshop.UsualConsentText"/>.</summary>
    public string? ConsentText { get; set; }

    /// <summary>When they last asked for more money.</summary>
    public DateTimeOffset? AskedAt { get; set; }

    /// <summary>Whose budget they asked to have raised.</summary>
    public Payer AskedFor { get; set; }

    /// <summary>That budget's limit at that time. A higher one is the organizer's yes.</summary>
    public long? AskedAtLimitNanos { get; set; }

    /// <summary>What the key had spent at that time. It tells a raise that was too small from one that has been used up.</summary>
    public long? AskedAtSpentNanos { get; set; }

    /// <summary>When the organizer said no.</summary>
    public DateTimeOffset? DeclinedAt { get; set; }

    /// <summary>The key's secret, encrypted.</summary>
    public string? SealedSecret { get; set; }

    /// <summary>The <see cref="KeyRingRow"/> that opens <see cref="SealedSecret"/>.</summary>
    public string? KeyRingId { get; set; }

    /// <summary>The hash of the one-time link that shows the key in another browser.</summary>
    public string? LinkHash { get; set; }

    /// <summary>The code of the holder's own link, encrypted, so that its page can be opened again.</summary>
    public string? SealedLink { get; set; }

    public DateTimeOffset? LinkExpiresAt { get; set; }

    /// <summary>Whether the organizer made the link.</summary>
    public bool LinkIsRecovery { get; set; }

    /// <summary>Limits how often attendees replace their own key: each replacement moves this later, up to a bound.</summary>
    public DateTimeOffset? ReplacementsLapseAt { get; set; }

    /// <summary>Keyed hashes of the addresses that were corrected, so that an erasure finds what is stored under them.</summary>
    public string[]? EarlierMailboxes { get; set; }

    /// <summary>The group that the roster last gave their key. A change by hand lasts until the roster says something else.</summary>
    public string? ListedGroup { get; set; }

    /// <summary>The same for the budget.</summary>
    public long? ListedBudgetNanos { get; set; }

    /// <summary>Set once the key was disabled because they were taken off the roster, so that putting them back enables it.</summary>
    public bool IsOffRoster { get; set; }

    public DateTimeOffset? ErasedAt { get; set; }

    public void Describe(string email, string? name)
    {
        Email = email;
        Name = name;
        SearchText = $"{name} {email}".ToLowerInvariant();
    }

    /// <param name="text">Null where the workshop asks for no consent, so that none can be given.</param>
    public void OptIn(string? text, DateTimeOffset now) =>
        (OptedInAt, ConsentText) = OptedInAt is null && text is not null ? (now, text) : (OptedInAt, ConsentText);

    public void CancelLink()
    {
        LinkHash = SealedLink = null;
        LinkExpiresAt = null;
    }

    public void Erase(string tombstone, DateTimeOffset now)
    {
        Identity = tombstone;
        ErasedAt = now;
        EarlierMailboxes = null;
        Subject =
            Email =
            Name =
            SearchText =
            SealedSecret =
            KeyRingId =
            LinkHash =
            SealedLink =
            ConsentText =
            ListedGroup =
                null;
        OptedInAt = LinkExpiresAt = AskedAt = null;
    }

    internal sealed class Table : IEntityTypeConfiguration<Attendee>
    {
        public void Configure(EntityTypeBuilder<Attendee> builder)
        {
            builder.ToTable("attendees").HasKey(attendee => attendee.KeyId);
            builder.HasIndex(attendee => new { attendee.Workshop, attendee.Identity }).IsUnique();
            builder.HasIndex(attendee => new { attendee.Workshop, attendee.Subject });
            builder.HasIndex(attendee => attendee.LinkHash);
        }
    }
}
