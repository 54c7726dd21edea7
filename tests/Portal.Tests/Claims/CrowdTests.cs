using System.Net;
using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Keys;
using Minter.Ledger.People;

namespace Minter.Tests.Portal.Claims;

/// <summary>Its nodes are processes, since a crowd in this one would fill the thread pool that other tests' nodes use.</summary>
public sealed class CrowdTests
{
    private const string ClaimPage = "/w/lab";

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_thousand_simultaneous_claims_from_one_address_for_300_places_give_300_keys(Store store)
    {
        await using var provider = await FakeProvider.StartAsync();
        await using var deployment = await Deployment.StartAsync(
            new(store, $"{Deployment.Yaml(provider.BaseUrl)}\n  max_keys: 300")
            {
                IsMigrated = true,

                // Without the long timeout of other tests, which would hide a wait for a connection.
                PostgresForNodes = url => url.Split('?')[0],
            }
        );
        var nodes = deployment.Nodes;
        var code = await Forms.RoomCodeAsync(nodes[0].Url, "lab");
        var browsers = Enumerable.Range(0, 1000).Select(index => nodes[index % nodes.Count].Client()).ToList();
        var forms = await Task.WhenAll(browsers.Select(browser => browser.OpenAsync(ClaimPage)));
        Assert.All(forms, form => Assert.Contains("300 of 300 keys left", form, StringComparison.Ordinal));

        var answers = await Task.WhenAll(
            browsers.Select((browser, index) => ClaimAsync(browser, forms[index], code, index))
        );

        browsers.ForEach(browser => browser.Dispose());
        Assert.Equal(300, answers.OfType<string>().Distinct().Count());
        Assert.Equal(700, answers.Count(key => key is null));
        Assert.Equal(300, await deployment.Database.ReadAsync(db => db.Set<KeyRow>().CountAsync()));
        Assert.Equal(300, await deployment.Database.ReadAsync(db => db.Set<Attendee>().CountAsync()));
    }

    /// <summary>Gives the key, or null where every place is taken. Any other answer fails.</summary>
    private static async Task<string?> ClaimAsync(HttpClient browser, string form, string code, int attendee)
    {
        using var answer = await browser.SendFormAsync(
            form,
            ClaimPage,
            ("email", $"attendee{attendee}@example.org"),
            ("code", code)
        );
        if (answer.Headers.Location is { } keyPage)
        {
            return Forms.KeyOn(await browser.OpenAsync(keyPage.OriginalString));
        }

        var page = await answer.Content.ReadAsStringAsync();
        Assert.True(
            answer.StatusCode == HttpStatusCode.Conflict
                && page.Contains("Every key has been claimed", StringComparison.Ordinal),
            page
        );
        return null;
    }
}
