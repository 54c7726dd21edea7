using Microsoft.EntityFrameworkCore;

namespace Minter.Ledger.SignIn;

/// <summary>What all nodes must know of sign-ins: the sessions that have ended, and why people were turned away.</summary>
public sealed class SignInBook(Database database, TimeProvider time)
{
    private const string Scope = "sign-in";
    private const int MostReasons = 20;

    private static readonly TimeSpan RefusalsKeptFor = TimeSpan.FromDays(1);

    public Task<bool> HasEndedAsync(string sessionId) =>
        database.ReadAsync(db => db.Set<EndedSession>().AnyAsync(ended => ended.Id == sessionId));

    /// <param name="lifetime">The longest that a cookie of the session can last.</param>
    public Task EndAsync(string sessionId, TimeSpan lifetime) => database.WriteAsync(Scope, async db =>
        {
            var now = time.GetUtcNow();
            await db.Set<EndedSession>()
                .Where(ended => ended.KeptUntil < now || ended.Id == sessionId)
                .ExecuteDeleteAsync();
            db.Add(new EndedSession(sessionId, now + lifetime));
        });

    /// <summary>Only the reasons that were given last are kept.</summary>
    public Task NoteRefusalAsync(string reason) => database.WriteAsync(Scope, async db =>
        {
            var now = time.GetUtcNow();
            var all = await db.Set<SignInRefusal>().OrderByDescending(refusal => refusal.LastAt).ToListAsync();
            var counted = all.Find(refusal => refusal.Reason == reason)
                ?? db.Add(new SignInRefusal { Reason = reason }).Entity;
            counted.Count = counted.LastAt > now - RefusalsKeptFor ? counted.Count + 1 : 1;
            counted.LastAt = now;
            db.RemoveRange(all.Where(refusal => refusal != counted).Skip(MostReasons - 1));
        });

    /// <summary>The reasons that were given within a day, most frequent first.</summary>
    public Task<List<SignInRefusal>> RefusalsAsync()
    {
        var since = time.GetUtcNow() - RefusalsKeptFor;
        return database.ReadAsync(db =>
            db.Set<SignInRefusal>()
                .Where(refusal => refusal.LastAt > since)
                .OrderByDescending(refusal => refusal.Count)
                .ThenBy(refusal => refusal.Reason)
                .ToListAsync()
        );
    }
}
