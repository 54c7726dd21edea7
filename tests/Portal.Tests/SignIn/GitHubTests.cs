using AspNet.Security.OAuth.GitHub;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.SignIn;

/// <summary>Against a fake of GitHub's four endpoints.</summary>
public sealed class GitHubTests
{
    [Theory]
    [InlineData(
        """[{"email":"other@example.org","primary":false,"verified":true},{"email":"main@example.org","primary":true,"verified":true}]""",
        true
    )]
    [InlineData(
        """[{"email":"other@example.org","primary":false,"verified":true},{"email":"main@example.org","primary":true,"verified":false}]""",
        false
    )]
    [InlineData("[]", false)]
    public async Task Only_a_verified_primary_email_signs_in(string emails, bool signsIn)
    {
        await using var gitHub = await Loopback.ServeAsync(http => AnswerAsync(http, emails));
        var url = gitHub.Urls.First();
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Variables = new() { ["MINTER_GITHUB_CLIENT_ID"] = "id", ["MINTER_GITHUB_CLIENT_SECRET"] = "secret" },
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

        Assert.Equal(signsIn ? "Your key" : "Your email is not verified", page.Of("h1"));
        var attendees = await minter.RowsAsync<Ledger.People.Attendee>();
        Assert.Equal(
            signsIn ? ["github 42 main@example.org login42"] : [],
            attendees.Select(found => $"{found.Provider} {found.Subject} {found.Email} {found.Name}")
        );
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
