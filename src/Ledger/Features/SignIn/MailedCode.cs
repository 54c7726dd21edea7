using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.SignIn;

/// <summary>One request to sign in by email. It is deleted soon after it has expired.</summary>
public sealed class MailedCode
{
    public required string Id { get; init; }

    public required string Workshop { get; init; }

    /// <summary>A keyed hash of the normalized address.</summary>
    public required string Mailbox { get; init; }

    /// <summary>Null where nothing was sent, because that address may not claim.</summary>
    public string? Email { get; init; }

    /// <summary>Null once it is used.</summary>
    public string? CodeHash { get; set; }

    /// <summary>Null once it is used.</summary>
    public string? LinkHash { get; set; }

    public int WrongTries { get; set; }

    public required DateTimeOffset ExpiresAt { get; init; }

    internal sealed class Table : IEntityTypeConfiguration<MailedCode>
    {
        public void Configure(EntityTypeBuilder<MailedCode> builder)
        {
            builder.ToTable("mailed_codes");
            builder.HasIndex(code => new { code.Workshop, code.Mailbox });
            builder.HasIndex(code => code.LinkHash);
        }
    }
}
