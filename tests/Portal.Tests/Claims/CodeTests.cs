using System.Net;
using System.Text.Json;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Claims;

public sealed class CodeTests
{
    [Fact]
    public async Task The_home_pages_box_takes_a_room_code_or_a_device_code_and_limits_guesses()
    {
        await using var minter = await TestMinter.StartAsync();
        minter.Workshop = minter.Workshop with { Slug = "other", Name = "Other" };
        using Visitor phone = minter.Visit(),
            laptop = minter.Visit(),
            guesser = minter.Visit();
        var code = await minter.RoomCodeAsync();

        var form = await phone.PressAsync("/", "Continue", ("code", code.ToLowerInvariant().Replace('-', ' ')));
        var page = await phone.PressAsync(form, "Get my key", ("email", "a@example.org"));
        var link = (await phone.PressAsync(page, "Get the code for my laptop")).Of("#link-code")!;

        Assert.Equal(
            (Room.KeyPage, page.Key),
            (page.Path, (await laptop.PressAsync("/", "Continue", ("code", link))).Key)
        );
        Assert.DoesNotMatch("[0OQD1IL2Z5S6G8BUV]", code + link);
        for (var guess = 0; guess < GuessLimit.WrongPerBrowser; guess++)
        {
            Assert.Equal(HttpStatusCode.Forbidden, (await guesser.PressAsync("/", "Continue", ("code", link))).Status);
        }

        Assert.Equal(
            HttpStatusCode.TooManyRequests,
            (await guesser.PressAsync("/", "Continue", ("code", code))).Status
        );
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_script_claims_by_json_under_the_rules_of_the_form(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                MaxKeys = 1,
                AllowedEmailDomains = ["example.org"],
            }
        );
        using var script = minter.Client();
        var code = await minter.RoomCodeAsync();
        Task<HttpResponseMessage> ClaimAsync(string email, string code) =>
            script.PostJsonAsync(
                "/api/v1/workshops/lab/claims",
                JsonSerializer.Serialize(
                    new
                    {
                        email,
                        code,
                        name = "Agent",
                    }
                )
            );
        async Task<string> RefusalAsync(string email, string code) =>
            await ClaimAsync(email, code) is var response
                ? $"{(int)response.StatusCode} {(await response.JsonAsync())["error"]!["code"]}"
                : "";

        Assert.Equal("403 email_not_allowed", await RefusalAsync("a@example.com", code));
        Assert.Equal("400 invalid_request", await RefusalAsync("a", code));
        var created = await ClaimAsync("a@example.org", code);
        var key = await created.JsonAsync();

        Assert.Equal(
            (HttpStatusCode.Created, "Agent", $"{minter.Url}/v1"),
            (created.StatusCode, (string?)key["name"], (string?)key["base_url"])
        );
        Assert.Equal("ok", await minter.CallAsync((string?)key["key"]));
        using var browser = minter.Visit();
        Assert.Equal((string?)key["key"], (await browser.PressAsync((string)key["key_page_url"]!, "Show my key")).Key);
        Assert.Equal("409 already_claimed", await RefusalAsync("A+again@example.org", code));
        Assert.Equal("409 workshop_full", await RefusalAsync("b@example.org", code));
        for (var guess = 0; guess < GuessLimit.WrongPerBrowser; guess++)
        {
            Assert.Equal("403 wrong_room_code", await RefusalAsync("b@example.org", ""));
        }

        Assert.Equal("429 rate_limit_exceeded", await RefusalAsync("b@example.org", code));
    }

    [Fact]
    public async Task Where_people_sign_in_the_room_code_opens_nothing()
    {
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Variables = { ["MINTER_GITHUB_CLIENT_ID"] = "id", ["MINTER_GITHUB_CLIENT_SECRET"] = "secret" },
            }
        );
        using var script = minter.Client();
        using var browser = minter.Visit();
        var code = await minter.RoomCodeAsync();

        var refusal = await script
            .PostJsonAsync("/api/v1/workshops/lab/claims", $$"""{"email":"a@example.org","code":"{{code}}"}""")
            .JsonAsync();

        Assert.Equal("sign_in_required", (string?)refusal["error"]!["code"]);
        Assert.Equal(HttpStatusCode.Forbidden, (await browser.PressAsync("/", "Continue", ("code", code))).Status);
    }
}
