using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Keys;

/// <summary>Keys that share a budget. Each member's row has a copy of the name and the limit, and reaches the store with them.</summary>
public sealed class GroupRow
{
    public const int MaxNameLength = GroupNames.MaxLength;

    /// <summary>With a group's <see cref="Account"/> after it, this stands where a key's id would, in balances and totals.</summary>
    public const string AccountPrefix = "group:";

    public required string Workshop { get; init; }

    /// <summary>The name in lower case, so that two spellings are one group.</summary>
    public required string Folded { get; init; }

    /// <summary>As it was first spelt.</summary>
    public required string Name { get; init; }

    /// <summary>Set where <see cref="Account"/> is not the name.</summary>
    public string? EarlierName { get; init; }

    /// <summary>What its balance, holds and usage are kept under. It stays when the group is renamed.</summary>
    public string Account => EarlierName ?? Name;

    /// <summary>Null follows the workshop file.</summary>
    public long? LimitNanos { get; set; }

    /// <summary>The part of the limit that estimates have added since it was last set.</summary>
    internal long GivenBackNanos { get; set; }

    /// <summary>Whether the limit is only the file's budget plus <see cref="GivenBackNanos"/>, and so moves with the file.</summary>
    internal bool RestsOnFile { get; set; }

    public DateTimeOffset ChangedAt { get; set; }

    public static string Fold(string name) => GroupNames.Fold(name);

    internal sealed class Table : IEntityTypeConfiguration<GroupRow>
    {
        public void Configure(EntityTypeBuilder<GroupRow> builder)
        {
            builder.ToTable("key_groups").HasKey(group => new { group.Workshop, group.Folded });
            builder.Property(group => group.GivenBackNanos);
            builder.Property(group => group.RestsOnFile);
        }
    }
}
