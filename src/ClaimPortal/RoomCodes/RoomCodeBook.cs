using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.SignIn;
using Minter.Ledger.People;
using Minter.Ledger.Sql;
using Minter.Ledger.Workshops;

namespace Minter.ClaimPortal.RoomCodes;

/// <summary>Each workshop's room code. It is made when first asked for, and is the same on every node.</summary>
public sealed class RoomCodeBook(Database database, TimeProvider time)
{
    internal const int MinLength = 8;
    internal const int MaxLength = 24;

    private const string Scope = "room codes";

    /// <summary>As the projector shows it. Call it once the host has started.</summary>
    public async Task<string> CodeAsync(Workshop workshop) => (await ReadAsync(workshop)).Code;

    internal static bool IsAcceptable(string code) =>
        code.Length <= MaxLength && TypedCode.Plain(code).Length >= MinLength && code.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or ' ');

    internal async Task<RoomCodeRow> ReadAsync(Workshop workshop) =>
        await database.ReadAsync(db => FindAsync(db, workshop)) ?? await database.WriteAsync(Scope, db => FindOrAddAsync(db, workshop));

    /// <summary>Null lets Minter choose. The old code and the old QR link stop working.</summary>
    internal Task ChangeAsync(Workshop workshop, string? code, AdminSession admin) => database.WriteAsync(Scope, async db =>
    {
        var (row, fresh) = (await FindOrAddAsync(db, workshop), Create(workshop));
        (row.Code, row.Pass) = (code?.ToUpperInvariant() ?? fresh.Code, fresh.Pass);
        db.Add(admin.Did("change room code", workshop.Slug, time.GetUtcNow()));
    });

    private static Task<RoomCodeRow?> FindAsync(LedgerDb db, Workshop workshop) => db.Set<RoomCodeRow>().FirstOrDefaultAsync(row => row.Workshop == workshop.Slug);

    private static async Task<RoomCodeRow> FindOrAddAsync(LedgerDb db, Workshop workshop) => await FindAsync(db, workshop) ?? db.Add(Create(workshop)).Entity;

    private static RoomCodeRow Create(Workshop workshop) =>
        new() { Workshop = workshop.Slug, Code = TypedCode.Create(groups: 2), Pass = RandomNumberGenerator.GetHexString(20, lowercase: true) };
}
