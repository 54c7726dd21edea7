using System.Text.Json;
using AspNet.Security.OAuth.GitHub;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.SignIn;

/// <summary>Against a fake of GitHub's four endpoints.</summary>
public sealed class GitHubTests
{
    [Theory]
    [InlineData("other@example.org main@example.org", "", "main@example.org")]
    [InlineData("other@example.org main@example.com", "example.org", "other@example.org")]
    [InlineData("unverified@example.org main@example.com", "example.org", null)]
    [InlineData("42+login42@users.noreply.github.com unverified@example.org", "", null)]
    [InlineData("", "", null)]
    public async Task Any_verified_email_may_satisfy_the_domains_and_a_refused_account_gets_the_picker(
        string primaryLast,
        string domain,
        string? taken
    )
    {
        var addresses = primaryLast.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var emails = JsonSerializer.Serialize(
            addresses.Select(email => new
            {
                email,
                primary = email == addresses[^1],
                verified = email != "unverified@example.org",
            })
        );
        string? prompt = null;
        await using var gitHub = await Loopback.ServeAsync(http =>
        {
            prompt ??= http.Request.Query["prompt"];
            return AnswerAsync(http, emails);
        });
        var url = gitHub.Urls.First();
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Variables = new() { ["MINTER_GITHUB_CLIENT_ID"] = "id", ["MINTER_GITHUB_CLIENT_SECRET"] = "secret" },
                Workshop = workshop => workshop with { AllowedEmailDomains = domain == "" ? [] : [domain] },
                Configure = host =>
                    host.Services.Configure<GitHubAuthenticationOptions>("github", options =>
                        (options.AuthorizationEndpoint, options.TokenEndpoint, options.UserInformationEndpoint) = (
                            $"{url}/authorize",
                            $"{url}/token",
                            $"{url}/user"
                        )
                    ),
            }
        );
        using var visitor = minter.Visit();

        var page = await visitor.PressAsync(Room.ClaimPage, "Continue with GitHub");

        Assert.Equal((taken is null ? 403 : 200, null), ((int)page.Status, prompt));
        var attendees = await minter.RowsAsync<Ledger.People.Attendee>();
        Assert.Equal(
            taken is null ? [] : [$"github 42 {taken} login42"],
            attendees.Select(found => $"{found.Provider} {found.Subject} {found.Email} {found.Name}")
        );
        if (taken is null)
        {
            await visitor.PressAsync(Room.ClaimPage, "Continue with GitHub");
            Assert.Equal("select_account", prompt);
        }
    }

    private static async Task AnswerAsync(HttpContext http, string emails)
    {
        var (request, response) = (http.Request, http.Response);
        var isKnown = request.Headers.Authorization == "Bearer token" && request.Headers.UserAgent.Count > 0;
        var json = request.Path.Value switch
        {
            "/token"
                when await request.ReadFormAsync() is var form
                    && form["code"] == "code"
                    && form["client_secret"] == "secret" => """{"access_token":"token","token_type":"bearer"}""",
            "/user" when isKnown => """{"id":42,"login":"login42","name":null,"email":"public@example.org"}""",
            "/user/emails" when isKnown => emails,
            _ => null,
        };
        if (request.Path == "/authorize" && request.Query["scope"] == "user:email")
        {
            response.Redirect($"{request.Query["redirect_uri"]}?code=code&state={request.Query["state"]}");
            return;
        }

        (response.StatusCode, response.ContentType) = (json is null ? 403 : 200, "application/json");
        await response.WriteAsync(json ?? "{}");
    }
}
