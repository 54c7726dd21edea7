using Minter.Ledger.WorkshopFiles;

namespace Minter.ClaimPortal.Attendees.Snippets;

/// <summary>A first call to a model that transcribes or speaks. The recording is a WAV file, whose length needs no estimate.</summary>
internal sealed class AudioSnippets(ApiAccess access, ModelOffer offer)
{
    private const string Input = OpenAISnippets.EmbeddingInput;
    private const string Recording = "Put a recording named hello.wav in this folder.";
    private const string Voices = "Each provider has voices and formats of its own.";

    private readonly OpenAIClients _clients = new(access);
    private readonly string _model = Quoted.Code(offer.Id);

    public IEnumerable<Snippet> All() =>
        offer.Kind() switch
        {
            ModelKind.Transcription => Transcription(),
            ModelKind.Speech => Speech(),
            _ => [],
        };

    private Snippet[] Transcription() =>
        [
            new(
                "Python",
                _clients.Python("")
                    + $"""
                    # {Recording}
                    with open("hello.wav", "rb") as audio:
                        print(client.audio.transcriptions.create(model={_model}, file=audio).text)
                    """
            ),
            new(
                "TypeScript",
                _clients.TypeScript("import { createReadStream } from \"node:fs\";\n")
                    + $$"""
                    // {{Recording}}
                    const file = createReadStream("hello.wav");
                    console.log((await client.audio.transcriptions.create({ model: {{_model}}, file })).text);
                    """
            ),
            new(
                "curl",
                $"""
                # {Recording}
                curl {Quoted.Shell($"{access.BaseUrl}/audio/transcriptions")} \
                  {KeyVariable.CurlHeader} \
                  --form-string model={Quoted.Shell(offer.Id)} \
                  -F file=@hello.wav
                """
            ),
        ];

    private Snippet[] Speech() =>
        [
            new(
                "Python",
                _clients.Python("")
                    + $"""
                    # {Voices}
                    speech = client.audio.speech.create(
                        model={_model}, voice="alloy", response_format="mp3", input="{Input}"
                    )
                    speech.write_to_file("hello.mp3")
                    print("Saved hello.mp3")
                    """
            ),
            new(
                "TypeScript",
                _clients.TypeScript("import { writeFileSync } from \"node:fs\";\n")
                    + $$"""
                    // {{Voices}}
                    const speech = await client.audio.speech.create({
                      model: {{_model}}, voice: "alloy", response_format: "mp3", input: "{{Input}}",
                    });
                    writeFileSync("hello.mp3", Buffer.from(await speech.arrayBuffer()));
                    console.log("Saved hello.mp3");
                    """
            ),
            new(
                "curl",
                $"""
                # {Voices}
                curl {Quoted.Shell($"{access.BaseUrl}/audio/speech")} \
                  {KeyVariable.CurlHeader} \
                  -H 'Content-Type: application/json' \
                  -d {Quoted.Shell(SpeechBody)} \
                  --fail -o hello.mp3 && echo Saved hello.mp3
                """
            ),
        ];

    private string SpeechBody =>
        $$"""{"model": {{_model}}, "voice": "alloy", "response_format": "mp3", "input": "{{Input}}"}""";
}
