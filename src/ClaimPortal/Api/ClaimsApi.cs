using System.Security.Cryptography;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Minting;
using Minter.ClaimPortal.Minting.Worker;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Secrets;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.ClaimPortal.Api;

/// <summary>The claim form for a script or an agent. The room code is its only credential.</summary>
internal sealed class ClaimsApi(
    WorkshopCatalog catalog,
    SignInSettings signIn,
    RoomCodeClaims roomCodes,
    ClaimOperations claims,
    DeviceLinks links,
    KeyReports reports,
    KeyShapes shapes,
    KeyRing ring,
    KeyVault vault,
    MintWaits waits,
    MintVault minted,
    AddressOperations addresses,
    PortalOptions options
)
{
    private const int MaxFieldLength = 1000;

    public async Task<object> ClaimAsync(HttpContext http)
    {
        var slug = (string)http.Request.RouteValues["slug"]!;
        var workshop = catalog.Find(slug.ToLowerInvariant())
            ?? throw Refused.NotFound(
                RefusalCodes.WorkshopNotFound,
                $"There is no workshop {Quote.Of(slug)}. Its slug follows /w/ in its address."
            );
        if (!signIn.OffersRoomCode)
        {
            throw ClaimRefusals.NoRoomCode();
        }

        var json = new JsonFields(await JsonBody.ReadAsync(http.Request), ["email", "code", "name"]);
        string? Text(string field) =>
            json.ReadOrNull(field, JsonFields.Text)?.Value is { } text ? Wording.Line(text, MaxFieldLength) : null;
        var person = RoomCodeClaims.PersonOf(Text("email") ?? "", Text("name") ?? "");
        var code = Text("code") ?? throw Refused.Invalid("code", "is missing. Send the room code.");
        var repeatable = RepeatableCreation.Of(
            http.Request.Headers[RepeatableCreation.Header],
            callerId: vault.Tombstone(workshop.Slug, person.Email.Normalized),
            callerSecret: "",
            options.Secret
        );

        // A script keeps no cookie, and anyone can send its email, so its wrong tries are counted by all that tells it from others.
        var guesser = repeatable?.CallerHash ?? $"{http.Connection.RemoteIpAddress} {person.Email.Normalized}";
        await roomCodes.AdmitAsync(workshop, code, pass: "", guesser);
        await ring.LoadAsync();
        var caller = new Browser(repeatable?.CallerHash ?? RandomNumberGenerator.GetHexString(64));
        var (holder, isRepeat) = repeatable is null
            ? (await claims.ClaimAsync(workshop, person, optsIn: false, caller), false)
            : await claims.ClaimRepeatablyAsync(workshop, person, caller, repeatable);
        var link = await links.CreateAsync(workshop, caller);
        if (isRepeat)
        {
            http.Response.Headers["Idempotent-Replayed"] = "true";
        }

        await waits.WaitForKeyAsync(workshop, holder.KeyId);
        var report = (await reports.ReadAsync(workshop, holder.KeyId))!;
        var secret = report.Minting switch
        {
            null => vault.Open(holder, report.Key),
            { IsReady: true } standing => await minted.OpenAsync(standing.Minted),
            _ => null,
        };
        await PublicAddress.ApplyAsync(http, addresses);
        var origin = http.Request.Origin();
        var body = JsonSerializer.SerializeToNode(
            (await shapes.ShowAsync(workshop, [report.Key], secret))[0].Body,
            ApiReplies.Json
        )!;
        body["base_url"] = workshop.BaseUrl(origin);
        body["key_page_url"] = $"{origin}/link?code={link?.Code}";
        http.Response.StatusCode = secret is null ? StatusCodes.Status202Accepted : StatusCodes.Status201Created;
        return body;
    }
}
