using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Attendees.Claims;

public sealed record ListedWorkshop(ClaimStanding Standing, bool HoldsKey);

public sealed record HomeView(
    IReadOnlyList<ListedWorkshop> Workshops,
    bool OffersRoomCode,
    string Code,
    Refusal? Problem
);

/// <summary>What a person has typed, so that a mistake loses none of it.</summary>
/// <param name="Pass">From the QR link, in place of the code.</param>
public sealed record ClaimForm(
    string Email = "",
    string Name = "",
    string Code = "",
    string Pass = "",
    bool OptsIn = false
);

public sealed record WorkshopView(
    ClaimStanding Standing,
    IReadOnlyList<SignInProvider> Providers,
    bool OffersRoomCode,
    bool OffersEmail,
    ClaimForm Form,
    Refusal? Problem
);

/// <summary>Reads what the home page and a workshop's page show.</summary>
internal sealed class ClaimPages(
    WorkshopCatalog catalog,
    ClaimStandings claimStandings,
    RoomCodeOperations codes,
    SignInSettings signIn,
    Database database,
    TimeProvider time
)
{
    public async Task<IResult> HomeAsync(Browser browser, string code = "", Refusal? problem = null)
    {
        var held = await database.ReadAsync(db => browser.Ties(db).Select(tie => tie.Workshop).ToListAsync());
        var now = time.GetUtcNow();
        List<ListedWorkshop> listed = [];
        foreach (
            var workshop in catalog
                .All.Where(workshop => workshop.IsActive)
                .OrderBy(workshop => workshop.StartsAt ?? DateTimeOffset.MaxValue)
                .ThenBy(workshop => workshop.Slug, StringComparer.Ordinal)
        )
        {
            var holdsKey = held.Contains(workshop.Slug);
            if (!(now >= (holdsKey ? workshop.KeysExpireAt : ClaimStandings.ClosesAt(workshop))))
            {
                listed.Add(new(await claimStandings.ReadAsync(workshop), holdsKey));
            }
        }

        return Page.Show<HomePage, HomeView>(new(listed, signIn.OffersRoomCode, code, problem), problem?.Status);
    }

    /// <summary>A browser that holds a key goes straight to it.</summary>
    public async Task<IResult> ArriveAsync(Workshop workshop, Browser browser, ClaimForm form) =>
        await database.ReadAsync(db => browser.FindAttendeeAsync(db, workshop.Slug)) is null
            ? await WorkshopAsync(workshop, form)
            : Results.Redirect(workshop.KeyUrl());

    public async Task<IResult> WorkshopAsync(Workshop workshop, ClaimForm form, Refusal? problem = null)
    {
        var pass =
            form.Pass.Length > 0 && TypedCode.Matches(form.Pass, (await codes.ReadAsync(workshop)).Pass)
                ? form.Pass
                : "";
        var view = new WorkshopView(
            await claimStandings.ReadAsync(workshop),
            signIn.AttendeeProviders,
            signIn.OffersRoomCode,
            signIn.OffersEmail,
            form with
            {
                Pass = pass,
            },
            problem
        );
        return Page.Show<WorkshopPage, WorkshopView>(view, problem?.Status);
    }
}
