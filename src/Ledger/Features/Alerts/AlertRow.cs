using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Alerts;

/// <summary>One message for the organizer's webhook. It stays after it is sent, so that it is not raised again.</summary>
public sealed class AlertRow
{
    /// <summary>Sorts in the order in which a workshop's alerts were raised, and is the <c>webhook-id</c> of every try.</summary>
    public required string Id { get; init; }

    public required string Workshop { get; init; }

    public required string Type { get; init; }

    /// <summary>Tells apart the alerts of one type.</summary>
    public required string Subject { get; init; }

    /// <summary>What the workshop had spent.</summary>
    public long SpentNanos { get; init; }

    /// <summary>Nothing personal.</summary>
    public required string Text { get; init; }

    public required DateTimeOffset At { get; init; }

    public int Tries { get; set; }

    /// <summary>Null once it is delivered, or given up.</summary>
    public DateTimeOffset? NextTryAt { get; set; }

    /// <summary>Why the last try failed.</summary>
    public string? Failure { get; set; }

    /// <summary>Whether the webhook may object to this alert alone, so that later ones do not wait for it.</summary>
    public bool IsPassedOver { get; set; }

    internal sealed class Table : IEntityTypeConfiguration<AlertRow>
    {
        public void Configure(EntityTypeBuilder<AlertRow> builder)
        {
            builder.ToTable("alerts").HasIndex(alert => new { alert.Workshop, alert.Id });
            builder.HasIndex(alert => alert.NextTryAt);
        }
    }
}
