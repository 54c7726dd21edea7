using Minter.Ledger.Keys;
using Minter.Ledger.People;

namespace Minter.Tests.Portal.Harness;

/// <summary>Brings keys into a state by real calls.</summary>
internal static class Spending
{
    public static string Prompt(int bytes) =>
        Http.Hello.Replace("hi", new string('x', bytes), StringComparison.Ordinal);

    /// <summary>One call that costs this much. Its prompt is reported as longer than any hold allows for, so no limit lowers it.</summary>
    public static async Task SpendAsync(this TestMinter minter, string? key, decimal dollars)
    {
        var provider = minter.Provider;
        var usual = provider.InputTokens;
        provider.InputTokens = (long)(dollars * 1_000_000) - (provider.OutputTokens * 10);
        Assert.Equal("ok", await minter.CallAsync(key));
        provider.InputTokens = usual;
    }

    /// <summary>From now on the model writes until the output limit ends its answer.</summary>
    public static void WriteToTheLimit(this FakeProvider provider)
    {
        provider.OutputTokens = 1_000_000;
        provider.Answer = call =>
            call.JsonAsync($$"""{"choices":[{"finish_reason":"length"}],"usage":{{call.Bill().ToJsonString()}} }""");
    }

    /// <summary>Claims a key as <c>NAME@example.org</c>, in a group if one is named.</summary>
    public static async Task<string> ClaimInAsync(
        this TestMinter minter,
        Visitor visitor,
        string name,
        string? group = null
    )
    {
        var secret = (await minter.ClaimAsync(visitor, $"{name}@example.org")).Key!;
        await minter.ChangeAsync(await minter.AttendeeAsync($"{name}@example.org"), (keys, key) =>
            keys.JoinAsync(key, group)
        );
        return secret;
    }

    public static Task ChangeAsync(
        this TestMinter minter,
        Attendee holder,
        Func<KeyTransaction, KeyRow, Task> change
    ) =>
        minter
            .Get<KeyBook>()
            .ChangeAsync(minter.Workshop, async keys =>
            {
                await change(keys, (await keys.FindAsync(holder.KeyId))!);
                return true;
            });

    /// <summary>The one-tap fixes among the needs.</summary>
    public static List<string> Taps(this Seen dashboard) => dashboard.All(".needs button");
}
