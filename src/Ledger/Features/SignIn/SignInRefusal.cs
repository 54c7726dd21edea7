using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.SignIn;

/// <summary>How often sign-ins through a provider were refused for one reason.</summary>
public sealed class SignInRefusal
{
    /// <summary>For the organizer. It names no person.</summary>
    public required string Reason { get; init; }

    public long Count { get; set; }

    public DateTimeOffset LastAt { get; set; }

    internal sealed class Table : IEntityTypeConfiguration<SignInRefusal>
    {
        public void Configure(EntityTypeBuilder<SignInRefusal> builder) =>
            builder.ToTable("sign_in_refusals").HasKey(refusal => refusal.Reason);
    }
}
