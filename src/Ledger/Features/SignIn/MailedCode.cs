using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.SignIn;

/// <summary>One request to sign in by email, and its mail. It is deleted soon after it has expired.</summary>
public sealed class MailedCode
{
    public required string Id { get; init; }

    public required string Workshop { get; init; }

    /// <summary>A keyed hash of the normalized address.</summary>
    public required string Mailbox { get; init; }

    /// <summary>Where the mail goes. Null where that address may not claim, or where the request has no mail of its own.</summary>
    public string? Email { get; init; }

    /// <summary>Null once it is used.</summary>
    public string? CodeHash { get; set; }

    /// <summary>Null once it is used.</summary>
    public string? LinkHash { get; set; }

    public int WrongTries { get; set; }

    /// <summary>Set anew when the mail is sent, since a code's life starts then.</summary>
    public required DateTimeOffset ExpiresAt { get; init; }

    /// <summary>Null, as is <see cref="BrowserHash"/>, in a row of a release that did not keep it.</summary>
    public DateTimeOffset? AskedAt { get; init; }

    /// <summary>The browser that asked.</summary>
    public string? BrowserHash { get; init; }

    /// <summary>The address as it was typed. Null once that browser has signed in or asked anew.</summary>
    public string? TypedEmail { get; set; }

    public string? Name { get; set; }

    public bool OptsIn { get; set; }

    /// <summary>What the link's token follows. Null sends the code alone.</summary>
    public string? LinkStart { get; init; }

    /// <summary>Whether only some addresses get mail, so that the asker must not learn what became of this one.</summary>
    public bool IsDiscreet { get; init; }

    /// <summary>A long code cannot be guessed, so it works in any browser and after any number of wrong tries.</summary>
    public bool HasLongCode { get; init; }

    /// <summary>The request whose long code serves this one too.</summary>
    public string? SharedMailId { get; init; }

    /// <summary>Whether the asker is told that the mail is still in line.</summary>
    public bool IsWaiting { get; init; }

    /// <summary>Null once the mail is sent or given up.</summary>
    public DateTimeOffset? NextTryAt { get; init; }

    public int SendTries { get; init; }

    /// <summary>Why the mail is late or was given up, in words for the asker.</summary>
    public string? Failure { get; init; }

    internal sealed class Table : IEntityTypeConfiguration<MailedCode>
    {
        public void Configure(EntityTypeBuilder<MailedCode> builder)
        {
            builder.ToTable("mailed_codes");
            builder.HasIndex(code => new { code.Workshop, code.Mailbox });
            builder.HasIndex(code => code.LinkHash);
            builder.HasIndex(code => code.BrowserHash);
            builder.HasIndex(code => code.NextTryAt);
        }
    }
}
