using Minter.Ledger.WorkshopFiles;

namespace Minter.ClaimPortal.Attendees.Snippets;

/// <summary>
/// A first call with each Python framework, for any model id. Each names the address itself, so the key stays here even where it is
/// the only variable that was set.
/// </summary>
internal sealed class FrameworkSnippets(ApiAccess access, ModelOffer offer)
{
    private const string Prompt = OpenAISnippets.ChatPrompt;
    private const string Input = OpenAISnippets.EmbeddingInput;

    /// <summary>LlamaIndex packs prompts up to the window, so one that is not known is taken as small.</summary>
    private const int AssumedContextTokens = 8192;

    private readonly string _model = Quoted.Code(offer.Id);
    private readonly string _url = Quoted.Code(access.BaseUrl);

    private bool HasResponses => access.Formats.Contains("responses");

    public IEnumerable<Snippet> All() =>
        offer.Kind() switch
        {
            ModelKind.Chat =>
            [
                new("LangChain", LangChain()),
                new("LlamaIndex", LlamaIndex()),
                new("Agents SDK", Agents()),
            ],
            ModelKind.Embedding => [new("LangChain", LangChainEmbedding()), new("LlamaIndex", LlamaIndexEmbedding())],
            _ => [],
        };

    // As a raw field, since the frameworks rename their own argument by the model's name.
    private string Limit(Func<string, string> argument) =>
        access.DirectLimitField is { } field
            ? $"\n    {argument($"{{\"{field}\": {OpenAISnippets.OutputTokens}}}")},"
            : "";

    // It would otherwise choose the responses format by the model's name.
    private string LangChain() =>
        $"""
            # pip install langchain-openai
            import os
            from langchain_openai import ChatOpenAI

            llm = ChatOpenAI(
                model={_model},
                base_url={_url},
                api_key={KeyVariable.Python},
                use_responses_api=False,{Limit(fields => $"extra_body={fields}")}
            )
            print(llm.invoke("{Prompt}").text)
            """;

    private string LangChainEmbedding() =>
        $"""
            # pip install langchain-openai
            import os
            from langchain_openai import OpenAIEmbeddings

            embeddings = OpenAIEmbeddings(
                model={_model},
                base_url={_url},
                api_key={KeyVariable.Python},
                check_embedding_ctx_length=False,  # Sends text, and not OpenAI's tokens.
            )
            print(len(embeddings.embed_query("{Input}")), "dimensions")
            """;

    // Reasoning models refuse its own default temperature.
    private string LlamaIndex() =>
        $"""
            # pip install llama-index
            import os
            from llama_index.core import Settings
            from llama_index.core.llms import LLMMetadata
            from llama_index.llms.openai import OpenAI

            # LlamaIndex knows only OpenAI's models, so this describes the workshop's.
            class WorkshopLLM(OpenAI):
                @property
                def metadata(self):
                    return LLMMetadata(
                        model_name=self.model,
                        context_window={offer.ContextTokens ?? AssumedContextTokens},
                        is_chat_model=True,
                        is_function_calling_model=True,
                    )

            Settings.llm = WorkshopLLM(
                model={_model},
                api_base={_url},
                api_key={KeyVariable.Python},
                temperature=1,{Limit(fields => $"additional_kwargs={fields}")}
            )
            print(Settings.llm.complete("{Prompt}"))
            """;

    // Its `model` takes only OpenAI's names, and `model_name` any.
    private string LlamaIndexEmbedding() =>
        $"""
            # pip install llama-index
            import os
            from llama_index.core import Settings
            from llama_index.embeddings.openai import OpenAIEmbedding

            Settings.embed_model = OpenAIEmbedding(
                model_name={_model},
                api_base={_url},
                api_key={KeyVariable.Python},
            )
            print(len(Settings.embed_model.get_text_embedding("{Input}")), "dimensions")
            """;

    // A model that is given as text loses what stands before a slash, or is refused for it.
    private string Agents()
    {
        var api = HasResponses ? "OpenAIResponsesModel" : "OpenAIChatCompletionsModel";
        var limit = Limit(fields =>
            $"model_settings=ModelSettings({(HasResponses ? $"max_tokens={OpenAISnippets.OutputTokens}" : $"extra_body={fields}")})"
        );
        return $"""
            # pip install openai-agents
            import os
            from concurrent.futures import ThreadPoolExecutor
            from agents import Agent, {(limit is "" ? "" : "ModelSettings, ")}{api}, Runner, set_tracing_disabled
            from openai import AsyncOpenAI

            set_tracing_disabled(True)  # Traces would take your key and prompts to OpenAI.
            client = AsyncOpenAI(
                base_url={_url},
                api_key={KeyVariable.Python},
            )
            agent = Agent(
                name="Helper",
                model={api}({_model}, client),{limit}
            )
            # In a thread, so that it runs in a notebook too.
            with ThreadPoolExecutor() as pool:
                run = pool.submit(Runner.run_sync, agent, "{Prompt}")
            print(run.result().final_output)
            """;
    }
}
