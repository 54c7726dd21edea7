using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Keys;
using Minter.Ledger.People;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Claims;

/// <summary>
/// A handler's parameter for the browser that asks, known by a random cookie. The cookie is set with the claim form and not
/// with its answer, so that a double click or a lost answer is still the same browser. It does not depend on MINTER_SECRET.
/// </summary>
internal sealed record Browser(string Hash)
{
    private const int TokenLength = 48;

    public static ValueTask<Browser> BindAsync(HttpContext http)
    {
        // The prefix keeps a sibling domain from planting a cookie that it knows. It needs https.
        var name = http.Request.IsHttps ? "__Host-minter-browser" : "minter-browser";
        if (http.Request.Cookies[name] is not { Length: TokenLength } token)
        {
            token = RandomNumberGenerator.GetHexString(TokenLength, lowercase: true);
            http.Response.Cookies.Append(name, token, new() { HttpOnly = true, Secure = http.Request.IsHttps, SameSite = SameSiteMode.Lax, MaxAge = TimeSpan.FromDays(400) });
        }

        return ValueTask.FromResult(new Browser(KeySecret.Hash(token)));
    }

    public static Task UntieAllAsync(LedgerDb db, Attendee attendee) => db.Set<AttendeeBrowser>().Where(tie => tie.KeyId == attendee.KeyId).ExecuteDeleteAsync();

    public IQueryable<AttendeeBrowser> Ties(LedgerDb db) => db.Set<AttendeeBrowser>().Where(tie => tie.BrowserHash == Hash);

    /// <summary>Whose key this browser may see at a workshop.</summary>
    public Task<Attendee?> FindAttendeeAsync(LedgerDb db, string slug) =>
        Ties(db).Where(tie => tie.Workshop == slug).Join(db.Set<Attendee>(), tie => tie.KeyId, attendee => attendee.KeyId, (_, attendee) => attendee).FirstOrDefaultAsync();

    /// <summary>A browser shows one key for each workshop, so this takes the place of any other.</summary>
    public async Task TieAsync(LedgerDb db, Attendee attendee)
    {
        var tie = await db.Set<AttendeeBrowser>().FindAsync(Hash, attendee.Workshop)
            ?? db.Add(new AttendeeBrowser { BrowserHash = Hash, Workshop = attendee.Workshop, KeyId = attendee.KeyId }).Entity;
        tie.KeyId = attendee.KeyId;
    }
}
