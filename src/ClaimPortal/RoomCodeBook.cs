using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.RoomCodes;

/// <summary>A workshop's room code, for the program that hosts the portal.</summary>
public sealed class RoomCodeBook(Database database, TimeProvider time)
{
    /// <summary>As the projector shows it. Call it once the host has started.</summary>
    public async Task<string> CodeAsync(Workshop workshop) =>
        (await new RoomCodeOperations(database, time).ReadAsync(workshop)).Code;
}
