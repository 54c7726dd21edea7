using System.Security.Cryptography;
using System.Text.Json;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;

namespace Minter.Tests.Portal.Harness;

/// <summary>An OIDC provider on loopback that goes by a real one's name, has a session already, and sends the claims it is given.</summary>
internal sealed class FakeIssuer(string issuer) : IAsyncDisposable
{
    public const string Entra = "https://login.microsoftonline.com/00000000-0000-0000-0000-000000000001/v2.0";
    public const string Google = "https://accounts.google.com";
    public const string Button = "Continue with Campus";

    private static readonly RsaSecurityKey Key = new(RSA.Create(2048)) { KeyId = "1" };

    private WebApplication _server = null!;

    /// <summary>Of the ID token, as JSON fields without braces.</summary>
    public string Claims { get; set; } = "";

    public string ClientSecret { get; set; } = "secret";

    /// <summary>The query of the last authorization request.</summary>
    public Dictionary<string, string> Asked { get; private set; } = [];

    private string Url => _server.Urls.First();

    /// <summary>A Minter that reads this fake's metadata, and so never calls the host in the issuer's name.</summary>
    public async Task<TestSetup> StartAsync()
    {
        _server = await Loopback.ServeAsync(AnswerAsync);
        return new()
        {
            Variables = new()
            {
                ["MINTER_OIDC_ISSUER"] = issuer,
                ["MINTER_OIDC_CLIENT_ID"] = "minter",
                ["MINTER_OIDC_CLIENT_SECRET"] = "secret",
                ["MINTER_OIDC_NAME"] = "Campus",
                ["MINTER_ADMINS"] = "organizer@example.org",
            },
            Configure = host =>
                host.Services.Configure<OpenIdConnectOptions>("oidc", options =>
                    (options.MetadataAddress, options.RequireHttpsMetadata) = ($"{Url}/metadata", false)
                ),
        };
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();

    private async Task AnswerAsync(HttpContext http)
    {
        if (http.Request.Path == "/authorize")
        {
            Asked = http.Request.Query.ToDictionary(field => field.Key, field => field.Value.ToString());
            var isUnknown =
                issuer == Google
                && Asked.GetValueOrDefault("prompt") is not (null or "none" or "consent" or "select_account");
            http.Response.Redirect(
                $"{Asked["redirect_uri"]}?{(isUnknown ? "error=invalid_request" : "code=1")}&state={Asked["state"]}"
            );
            return;
        }

        var isStranger =
            http.Request.HasFormContentType && (await http.Request.ReadFormAsync())["client_secret"] != ClientSecret;
        http.Response.StatusCode = isStranger ? 401 : 200;
        await http.Response.WriteAsJsonAsync<object>(
            http.Request.Path.Value switch
            {
                _ when isStranger => new { error = "invalid_client" },
                "/metadata" => new
                {
                    issuer,
                    authorization_endpoint = $"{Url}/authorize",
                    token_endpoint = $"{Url}/token",
                    userinfo_endpoint = $"{Url}/userinfo",
                    jwks_uri = $"{Url}/keys",
                },
                "/keys" => new { keys = new[] { PublicKey() } },
                "/token" => new
                {
                    token_type = "Bearer",
                    access_token = "token",
                    id_token = IdToken(),
                },

                // Entra's user info says nothing of verification.
                _ => Given().Where(claim => claim.Key is "sub" or "email").ToDictionary(),
            }
        );
    }

    private static object PublicKey()
    {
        var key = Key.Rsa.ExportParameters(includePrivateParameters: false);
        return new
        {
            kty = "RSA",
            kid = Key.KeyId,
            n = Base64UrlEncoder.Encode(key.Modulus),
            e = Base64UrlEncoder.Encode(key.Exponent),
        };
    }

    private Dictionary<string, object> Given()
    {
        var claims = JsonSerializer.Deserialize<Dictionary<string, object>>($"{{{Claims}}}")!;
        claims["sub"] = $"subject of {claims.GetValueOrDefault("email")}";
        return claims;
    }

    private string IdToken() =>
        new JsonWebTokenHandler().CreateToken(
            new SecurityTokenDescriptor
            {
                Issuer = issuer,
                Audience = "minter",
                Claims = new Dictionary<string, object>(Given()) { ["nonce"] = Asked["nonce"] },
                SigningCredentials = new(Key, SecurityAlgorithms.RsaSha256),
            }
        );
}
