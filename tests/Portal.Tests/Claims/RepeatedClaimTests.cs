using System.Net;
using System.Net.Http.Json;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Claims;

public sealed class RepeatedClaimTests
{
    private const string Ann = "ann@example.org";

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Repeats_of_a_claim_get_its_key_and_nobody_else_does(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop => workshop with { MaxKeys = 1 });

        var answers = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => ClaimAsync(minter, "one")));

        Assert.All(answers, answer => Assert.Equal(HttpStatusCode.Created, answer.StatusCode));
        Assert.Equal(3, answers.Count(answer => answer.Header("Idempotent-Replayed") == "true"));
        var keys = await Task.WhenAll(answers.Select(async answer => (string?)(await answer.JsonAsync())["key"]));
        Assert.Equal("ok", await minter.CallAsync(Assert.Single(keys.Distinct())));
        Assert.Equal("already_claimed", await CodeOfAsync(ClaimAsync(minter, "two")));
        Assert.Equal("workshop_full", await CodeOfAsync(ClaimAsync(minter, "one", email: "bob@example.org")));
        Assert.Equal("idempotency_conflict", await CodeOfAsync(ClaimAsync(minter, "one", name: "Another")));
        Assert.Equal("invalid_request", await CodeOfAsync(ClaimAsync(minter, new string('x', 256))));
    }

    [Theory]
    [InlineData("Rotate secret")]
    [InlineData("Make a recovery link")]
    public async Task A_repeat_gets_nothing_once_the_key_is_taken_back(string button)
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        await ClaimAsync(minter, "one");

        await organizer.PressAsync(await minter.PageOfAsync(Ann), button);

        Assert.Equal("idempotency_conflict", await CodeOfAsync(ClaimAsync(minter, "one")));
    }

    [Fact]
    public async Task Wrong_codes_under_my_email_do_not_use_up_the_tries_of_my_header()
    {
        await using var minter = await TestMinter.StartAsync();
        for (var guess = 0; guess < GuessLimit.WrongPerBrowser; guess++)
        {
            await ClaimAsync(minter, "stranger", code: "0000");
        }

        Assert.Equal("rate_limit_exceeded", await CodeOfAsync(ClaimAsync(minter, "stranger")));
        Assert.Equal(HttpStatusCode.Created, (await ClaimAsync(minter, "mine")).StatusCode);
    }

    private static async Task<HttpResponseMessage> ClaimAsync(
        TestMinter minter,
        string token,
        string email = Ann,
        string name = "Ann",
        string? code = null
    )
    {
        using var client = minter.Client();
        client.DefaultRequestHeaders.Add("Idempotency-Key", token);
        return await client.PostAsJsonAsync(
            "/api/v1/workshops/lab/claims",
            new
            {
                email,
                name,
                code = code ?? await minter.RoomCodeAsync(),
            }
        );
    }

    private static async Task<string?> CodeOfAsync(Task<HttpResponseMessage> answer) =>
        (string?)(await (await answer).JsonAsync())["error"]?["code"];
}
