using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal;
using Minter.Ledger.Keys;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.SignIn;

public sealed class AdminSignInTests
{
    private const string SignIn = "/admin/sign-in";

    [Fact]
    public async Task Only_the_root_key_signs_in_and_it_leads_to_the_page_that_was_asked_for()
    {
        await using var minter = await TestMinter.StartAsync();
        using var visitor = minter.Visit();
        foreach (var key in new[] { "", KeySecret.Hash(TestMinter.AdminKey), (await minter.IssueKeyAsync()).Secret })
        {
            Assert.Equal(
                HttpStatusCode.Forbidden,
                (await visitor.PressAsync(Room.Controls, "Sign in", ("key", key))).Status
            );
        }

        var page = await visitor.PressAsync(Room.Controls, "Sign in", ("key", TestMinter.AdminKey));

        Assert.Equal(Room.Controls, page.Path);
        await visitor.PressAsync(page, "Sign out");
        Assert.Equal(SignIn, (await visitor.OpenAsync(Room.Controls)).Path);
        Assert.DoesNotContain(minter.Log.Lines, line =>
            line.StartsWith("Warning", StringComparison.Ordinal) || line.StartsWith("Error", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_sign_in_never_leads_to_another_site()
    {
        await using var minter = await TestMinter.StartAsync();
        using var visitor = minter.Visit();

        // The other site is this test's own fake provider.
        var other = new Uri(minter.Provider.BaseUrl).Authority;
        foreach (var returnUrl in new[] { $"http://{other}/", $"//{other}/", $"/\\{other}/", $"/\t/{other}/", "/é" })
        {
            Assert.Equal(
                "/admin",
                (
                    await visitor.PressAsync(SignIn, "Sign in", ("key", TestMinter.AdminKey), ("returnUrl", returnUrl))
                ).Path
            );
        }
    }

    [Fact]
    public async Task A_session_outlives_a_restart_and_ends_with_a_new_admin_key_or_after_twelve_hours()
    {
        var adminKey = TestMinter.AdminKey;
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Urls = $"http://127.0.0.1:{Loopback.FreePort()}",
                Configure = host =>
                    host.Services.AddSingleton(
                        new PortalOptions
                        {
                            Secret = TestMinter.Secret,
                            AdminKeyHash = KeySecret.Hash(adminKey),
                            ReadVariable = _ => null,
                        }
                    ),
            }
        );
        using var organizer = await minter.OrganizerAsync();
        await minter.RestartAsync();
        Assert.Equal("/admin", (await organizer.OpenAsync("/admin")).Path);

        adminKey += "-new";
        await minter.RestartAsync();
        Assert.Equal(SignIn, (await organizer.OpenAsync("/admin")).Path);

        Assert.Equal("/admin", (await organizer.PressAsync(SignIn, "Sign in", ("key", adminKey))).Path);
        minter.Clock.Advance(TimeSpan.FromHours(12.01));
        Assert.Equal(SignIn, (await organizer.OpenAsync("/admin")).Path);
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Signing_out_ends_every_copy_of_the_session_on_every_node_and_no_other_session(Store store)
    {
        await using var minter = await TestMinter.StartAsync(new TestSetup { Store = store });
        await using var second = store == Store.Shared ? await minter.StartSecondNodeAsync() : null;
        using Visitor organizer = await minter.OrganizerAsync(),
            colleague = await minter.OrganizerAsync(),
            copy = organizer.CopyFor((second ?? minter).Url);
        var form = await copy.OpenAsync("/admin/admin-keys");
        Assert.Equal("/admin/admin-keys", form.Path);

        await organizer.PressAsync(SignIn, "Sign in", ("key", TestMinter.AdminKey));
        await organizer.PressAsync("/admin", "Sign out");

        Assert.Equal(
            SignIn,
            (await copy.PressAsync(form, "Create admin key", ("name", "script"), ("scope", "read"))).Path
        );
        Assert.Empty(await minter.RowsAsync<Ledger.AdminKeys.AdminKeyRow>());
        Assert.Equal("/admin", (await colleague.OpenAsync("/admin")).Path);
    }
}
