using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Auditing;
using Minter.Ledger.People;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.Workshops;

/// <summary>Each workshop's room code. It is made when first asked for, and is the same on every node.</summary>
internal sealed class RoomCodeOperations(Database database, TimeProvider time)
{
    public const int MinLength = 8;
    public const int MaxLength = 24;

    private const string Scope = "room codes";

    public static bool IsAcceptable(string code) =>
        code.Length <= MaxLength
        && TypedCode.Plain(code).Length >= MinLength
        && code.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or ' ');

    public async Task<RoomCodeRow> ReadAsync(Workshop workshop) =>
        await database.ReadAsync(db => FindAsync(db, workshop))
        ?? await database.WriteAsync(Scope, db => FindOrAddAsync(db, workshop));

    public Task<List<RoomCodeRow>> AllAsync() => database.ReadAsync(db => db.Set<RoomCodeRow>().ToListAsync());

    /// <summary>The old code and the old QR link stop working. Gives the code in force, and whether this call changed it.</summary>
    /// <param name="code">Null lets Minter choose.</param>
    /// <param name="shown">The code that a page showed, so that a form that is sent twice changes it once.</param>
    public Task<(string Code, bool IsChanged)> ChangeAsync(
        Workshop workshop,
        string? code,
        string? shown,
        string actor
    ) => database.WriteAsync(Scope, async db =>
        {
            var row = await FindOrAddAsync(db, workshop);
            if (row.Code != (shown ?? row.Code))
            {
                return (row.Code, false);
            }

            var fresh = Create(workshop);
            row.Code = code?.ToUpperInvariant() ?? fresh.Code;
            row.Pass = fresh.Pass;
            db.Add(
                new AuditEntry
                {
                    At = time.GetUtcNow(),
                    Workshop = workshop.Slug,
                    Actor = actor,
                    Action = "change room code",
                }
            );
            return (row.Code, true);
        });

    private static Task<RoomCodeRow?> FindAsync(LedgerDb db, Workshop workshop) =>
        db.Set<RoomCodeRow>().FirstOrDefaultAsync(row => row.Workshop == workshop.Slug);

    private static async Task<RoomCodeRow> FindOrAddAsync(LedgerDb db, Workshop workshop) =>
        await FindAsync(db, workshop) ?? db.Add(Create(workshop)).Entity;

    private static RoomCodeRow Create(Workshop workshop) =>
        new()
        {
            Workshop = workshop.Slug,
            Code = TypedCode.Create(groups: 2),
            Pass = RandomNumberGenerator.GetHexString(20, lowercase: true),
        };
}
