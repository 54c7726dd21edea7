using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Minting;

/// <summary>
/// The kinds of work at a provider. Each backs off by itself, so that a limit on creations holds up no revocation.
/// Stored by number.
/// </summary>
public enum MintStep
{
    Strays = 0,
    Changes = 1,
    Guardrail = 2,
    Creation = 3,
    Binding = 4,
    Usage = 5,
}

/// <summary>How one kind of work stands for one workshop.</summary>
public sealed class MintStepRow
{
    public required string Workshop { get; init; }

    public required MintStep Step { get; init; }

    /// <summary>When the last run that succeeded began.</summary>
    public DateTimeOffset? DoneAt { get; set; }

    /// <summary>How often a run was asked for ahead of the schedule.</summary>
    public long Asked { get; set; }

    /// <summary>What <see cref="Asked"/> was when the last run that succeeded began.</summary>
    public long Answered { get; set; }

    public int Failures { get; set; }

    public DateTimeOffset? RetryAt { get; set; }

    public bool IsRateLimited { get; set; }

    /// <summary>Why the last run failed, for the organizer.</summary>
    public string? Problem { get; set; }

    public bool IsAskedFor => Asked > Answered;

    /// <summary>2 seconds, doubling to about a minute.</summary>
    internal static TimeSpan Backoff(int failures) => TimeSpan.FromSeconds(1 << Math.Min(failures, 6));

    internal sealed class Table : IEntityTypeConfiguration<MintStepRow>
    {
        public void Configure(EntityTypeBuilder<MintStepRow> builder) =>
            builder.ToTable("mint_steps").HasKey(row => new { row.Workshop, row.Step });
    }
}
