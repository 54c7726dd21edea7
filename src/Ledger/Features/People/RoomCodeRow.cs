using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.People;

/// <summary>What shows that a person is in the room.</summary>
public sealed class RoomCodeRow
{
    public required string Workshop { get; init; }

    /// <summary>Short enough to type, as the projector shows it.</summary>
    public required string Code { get; set; }

    /// <summary>Stands for the code in the QR link. It is too long to guess, so no limit on guessing applies to it.</summary>
    public required string Pass { get; set; }

    internal sealed class Table : IEntityTypeConfiguration<RoomCodeRow>
    {
        public void Configure(EntityTypeBuilder<RoomCodeRow> builder) =>
            builder.ToTable("room_codes").HasKey(row => row.Workshop);
    }
}
