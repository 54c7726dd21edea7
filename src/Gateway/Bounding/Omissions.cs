using Minter.Gateway.Reading;

namespace Minter.Gateway.Bounding;

/// <summary>
/// What, in the rest of a request, makes some chat template leave out a part of the prompt up to a mark. Where an earlier turn had a
/// cause that the present one lacks, that part may be back, and the earlier count says nothing of it.
/// </summary>
[Flags]
internal enum Omissions
{
    None = 0,

    /// <summary>Mistral's second format drops the calls and results before the last question.</summary>
    LaterQuestion = 1 << 0,

    /// <summary>gpt-oss drops the words beside a call once a final answer follows.</summary>
    LaterAnswer = 1 << 1,

    /// <summary>An answer before a call that is an item of its own. It is a final answer to servers that do not join the two.</summary>
    LaterPreamble = 1 << 2,

    /// <summary>Such a call comes next, so the latest words may stand beside it.</summary>
    CallNext = 1 << 3,

    /// <summary>DeepSeek R1 keeps only the last system message.</summary>
    LaterSystem = 1 << 4,

    LaterDeveloper = 1 << 5,

    /// <summary>Others keep only a first one, and a system text outside the messages comes before it.</summary>
    SystemField = 1 << 6,

    /// <summary>Mistral's templates write the system text into the last message, if that is a question.</summary>
    EndsWithoutQuestion = 1 << 7,

    /// <summary>The last message has a question and results, which servers put in either order.</summary>
    EndsWithBoth = 1 << 8,

    /// <summary>Tools and system text are often written with a question, and not without one.</summary>
    NoQuestion = 1 << 9,

    /// <summary>The outline ends before the request does, so any of these may hold.</summary>
    Unknown = 1 << 10,

    OfReplies = LaterQuestion | LaterAnswer | LaterPreamble | CallNext | Unknown,
    OfInstructions =
        LaterSystem | LaterDeveloper | SystemField | EndsWithoutQuestion | EndsWithBoth | NoQuestion | Unknown,
    OfTools = NoQuestion | Unknown,
    All = OfReplies | OfInstructions,
}

internal static class OmissionCauses
{
    /// <summary>The causes for each piece of the outline.</summary>
    public static Omissions[] Of(PromptOutline outline)
    {
        var pieces = outline.Pieces;
        var causes = new Omissions[pieces.Count];
        var everywhere = OfWhole(outline);
        var later = Omissions.None;
        for (var index = pieces.Count - 1; index >= 0; index--)
        {
            if (pieces[index].Part == PromptPart.Messages)
            {
                causes[index] = everywhere | later;
                later = Before(pieces[index].Content, later);
            }
        }

        // Tools and system text come before all messages, wherever they stand in the body.
        for (var index = 0; index < pieces.Count; index++)
        {
            causes[index] |= pieces[index].Part == PromptPart.Messages ? Omissions.None : everywhere | later;
        }

        return causes;
    }

    private static Omissions OfWhole(PromptOutline outline)
    {
        var last = outline.Pieces.FindLast(piece => piece.Part == PromptPart.Messages).Content;
        var ending =
            outline.HasLongCallId ? Omissions.None
            : last.Role != Role.User ? Omissions.EndsWithoutQuestion
            : last.HasResult ? Omissions.EndsWithBoth
            : Omissions.None;
        return ending
            | (outline.Pieces.Exists(piece => piece.Content.Role == Role.User) ? 0 : Omissions.NoQuestion)
            | (outline.Pieces.Exists(piece => piece.Part == PromptPart.System) ? Omissions.SystemField : 0)
            | (outline.HasRoom ? 0 : Omissions.Unknown);
    }

    private static Omissions Before(PieceContent message, Omissions later) =>
        message switch
        {
            { Role: Role.None, HasCall: true } => later | Omissions.CallNext,
            { Role: Role.None, HasResult: false } => later,
            { Role: Role.Assistant, HasCall: false } when later.HasFlag(Omissions.CallNext) => later
                | Omissions.LaterPreamble,
            _ => (later & ~Omissions.CallNext)
                | message switch
                {
                    { Role: Role.User } => Omissions.LaterQuestion,
                    { Role: Role.Assistant, HasCall: false } => Omissions.LaterAnswer,
                    { Role: Role.System } => Omissions.LaterSystem,
                    { Role: Role.Developer } => Omissions.LaterDeveloper,
                    _ => Omissions.None,
                },
        };
}
