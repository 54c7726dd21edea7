using System.Text;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal;
using Minter.Ledger.Keys;
using Minter.Ledger.People;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Holders;

public sealed class StoredKeyTests
{
    [Fact]
    public async Task The_data_folder_and_the_log_alone_yield_no_key()
    {
        await using var minter = await TestMinter.StartAsync();
        using var visitor = minter.Visit();
        var key = (await minter.ClaimAsync(visitor, "a@example.org")).Key!;
        await minter.RestartAsync();
        visitor.Url = minter.Url;

        Assert.Equal(key, (await visitor.OpenAsync(Room.ClaimPage)).Key);
        var stored = string.Concat(Directory.GetFiles(minter.Storage.Folder, "minter.db*").Select(ReadShared));
        Assert.Contains("a@example.org", stored);
        Assert.All([key[^40..], "masterKey", TestMinter.Secret], secret =>
            Assert.DoesNotContain(secret, stored + minter.Log, StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task Nodes_that_start_together_share_cookies_forms_and_stored_keys()
    {
        await using var minter = await TestMinter.StartAsync(Store.Shared);
        await using var second = await minter.StartSecondNodeAsync();
        using Visitor visitor = minter.Visit(),
            organizer = second.Visit();
        var pages = await Task.WhenAll(visitor.OpenAsync(Room.ClaimPage), organizer.OpenAsync("/admin"));

        (visitor.Url, organizer.Url) = (organizer.Url, visitor.Url);
        var key = (
            await visitor.PressAsync(
                pages[0],
                "Get my key",
                ("email", "a@example.org"),
                ("code", await minter.RoomCodeAsync())
            )
        ).Key;
        await organizer.PressAsync(pages[1], "Sign in", ("key", TestMinter.AdminKey));
        (visitor.Url, organizer.Url) = (organizer.Url, visitor.Url);

        Assert.Equal("ok", await minter.CallAsync(key));
        Assert.Equal(key, (await visitor.OpenAsync(Room.KeyPage)).Key);
        Assert.Contains("a@example.org", (await organizer.OpenAsync(Room.Dashboard)).Text);
        Assert.Single(await minter.RowsAsync<KeyRingRow>());
    }

    [Fact]
    public async Task A_changed_secret_is_explained_and_can_be_got_past_or_undone()
    {
        var secret = TestMinter.Secret;
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Urls = $"http://127.0.0.1:{Loopback.FreePort()}",
                Configure = host =>
                    host.Services.AddSingleton(
                        new PortalOptions
                        {
                            Secret = secret,
                            AdminKeyHash = KeySecret.Hash(TestMinter.AdminKey),
                            ReadVariable = _ => null,
                        }
                    ),
            }
        );
        using Visitor replaces = minter.Visit(),
            waits = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        var (first, kept) = (
            await minter.ClaimAsync(replaces, "a@example.org"),
            (await minter.ClaimAsync(waits, "b@example.org")).Key
        );

        secret = "another-secret-0123456789abcdef0123456789";
        await minter.RestartAsync();

        Assert.Contains("That form has expired", (await replaces.PressAsync(first, "Replace my key")).Text);
        Assert.Contains("The server's secret has changed", (await replaces.OpenAsync(Room.ClaimPage)).Text);
        Assert.Equal("ok", await minter.CallAsync(first.Key));
        Assert.Equal("ok", await minter.CallAsync((await replaces.PressAsync(Room.KeyPage, "Replace my key")).Key));
        Assert.Contains(
            "MINTER_SECRET has changed, so 1 stored key",
            (await organizer.PressAsync(Room.Dashboard, "Sign in", ("key", TestMinter.AdminKey))).Of("#warnings")
        );

        secret = TestMinter.Secret;
        await minter.RestartAsync();
        Assert.Equal(kept, (await waits.OpenAsync(Room.KeyPage)).Key);
    }

    private static string ReadShared(string path)
    {
        using var reader = new StreamReader(
            new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite),
            Encoding.Latin1
        );
        return reader.ReadToEnd();
    }
}
