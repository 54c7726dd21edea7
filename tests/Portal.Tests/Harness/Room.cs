using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.RoomCodes;
using Minter.Ledger.Keys;
using Minter.Ledger.People;
using Minter.Ledger.Sql;

namespace Minter.Tests.Portal.Harness;

/// <summary>What people in a room do, through the pages.</summary>
internal static class Room
{
    public const string ClaimPage = "/w/lab";
    public const string KeyPage = "/w/lab/key";
    public const string Dashboard = "/admin/w/lab";
    public const string Controls = "/admin/w/lab/controls";

    public static Visitor Visit(this TestMinter minter) => new(minter.Url);

    public static Task<string> RoomCodeAsync(this TestMinter minter) =>
        minter.Get<RoomCodeBook>().CodeAsync(minter.Workshop);

    public static async Task<Seen> ClaimAsync(
        this TestMinter minter,
        Visitor visitor,
        string email,
        params (string, string)[] more
    ) =>
        await visitor.PressAsync(
            ClaimPage,
            "Get my key",
            [
                .. more.Concat([("email", email), ("code", await minter.RoomCodeAsync())])
                    .DistinctBy(field => field.Item1),
            ]
        );

    /// <summary>From a browser of its own.</summary>
    public static async Task<Seen> ClaimAsync(this TestMinter minter, string email, params (string, string)[] more)
    {
        using var visitor = minter.Visit();
        return await minter.ClaimAsync(visitor, email, more);
    }

    public static async Task<Visitor> OrganizerAsync(this TestMinter minter)
    {
        var organizer = minter.Visit();
        Assert.Equal("/admin", (await organizer.PressAsync("/admin", "Sign in", ("key", TestMinter.AdminKey))).Path);
        return organizer;
    }

    public static async Task<HttpResponseMessage> PutRosterAsync(this TestMinter minter, string csv)
    {
        using var admin = minter.Client(TestMinter.AdminKey);
        return await admin.PutAsync("/api/v1/workshops/lab/roster", new StringContent(csv, null, "text/csv"));
    }

    public static Task<List<T>> RowsAsync<T>(this TestMinter minter)
        where T : class => minter.Get<Database>().ReadAsync(db => db.Set<T>().ToListAsync());

    public static async Task<Attendee> AttendeeAsync(this TestMinter minter, string email) =>
        (await minter.RowsAsync<Attendee>()).Single(attendee => attendee.Email == email);

    /// <summary>The organizer's page about this attendee.</summary>
    public static async Task<string> PageOfAsync(this TestMinter minter, string email) =>
        $"{Dashboard}/attendees/{(await minter.AttendeeAsync(email)).KeyId}";

    public static async Task<int> KeyCountAsync(this TestMinter minter) => (await minter.RowsAsync<KeyRow>()).Count;

    /// <summary>
    /// Gives "ok" or the code of the refusal, once the call is settled. With the fake provider's defaults it costs
    /// $0.00021.
    /// </summary>
    public static async Task<string> CallAsync(this TestMinter minter, string? key, string json = Http.Hello)
    {
        using var client = minter.Client(key);
        var response = await client.ChatAsync(json);
        await minter.SettledAsync();
        return response.IsSuccessStatusCode
            ? "ok"
            : (string?)(await response.JsonAsync())["error"]!["code"] ?? $"{(int)response.StatusCode}";
    }
}
